"""From a file's bytes to rows: text, then sheets, then columns, then cells. `interfaces.files.journal` is the way in."""
