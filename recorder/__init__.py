"""`archrel record`: runs one test and files what it leaves behind."""
