"""How the console words what the book stores under names: commands, fields, columns and kinds."""
