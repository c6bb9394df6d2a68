"""What differs between languages: signs, plurals, nouns, labels and the order of names."""
