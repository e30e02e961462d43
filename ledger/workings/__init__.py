"""What a working may hold, who may read each figure, and the wording, which is kept apart from what is stored."""
