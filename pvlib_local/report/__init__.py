"""What the command line writes: text, tables, the HTML report and the notebook."""
