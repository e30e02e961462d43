"""The verbs that are neither a command nor a view. Each file imports what is slow only when its verb runs."""
