_target_: ebitlab.families.file
path: ??? # a file, a folder or a glob
