"""What has been done in a default, and what comes next.

`step` has the types. `sharing`, `telling`, `paying`, `shortfall` and `ending` each give the steps of one stage, and
`listing` puts them in order. Whether a call is due is asked of the rules themselves, in `foresight`.
"""
