"""What the adapters to other people's compilers share. Those compilers are installed separately."""
