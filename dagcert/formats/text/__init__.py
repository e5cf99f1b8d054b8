"""What all readers rest on: files, encodings, numbers, names and syntaxes."""
