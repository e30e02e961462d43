"""The payment files that a book has recorded, and the bank's replies to them. Nothing here records anything."""
