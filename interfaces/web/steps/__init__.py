"""Work that takes several rows at once, for the console and the API alike. Each file makes one kind of submission."""
