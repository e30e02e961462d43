"""What a drill needs beside its book: its people, the marks on its answers, and its report."""
