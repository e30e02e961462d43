"""The fund between defaults: who takes part, what each must hold, and money in and out."""
