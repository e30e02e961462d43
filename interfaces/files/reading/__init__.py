"""From bytes to rows: text, then tables, then columns, then cells. `interfaces.files.journal` is the way in."""
