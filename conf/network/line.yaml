shape: line
