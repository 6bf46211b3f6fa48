"""What `files.sheets` is made of: the `Sheet`, and one module for each format that can become one."""
