"""Four eyes: what one person submits waits as a proposal until another approves its effect."""
