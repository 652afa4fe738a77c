shape: all_to_all
