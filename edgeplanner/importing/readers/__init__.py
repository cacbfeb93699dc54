"""One module for each kind of file. Each gives plain data, and knows nothing of roles, defaults or cases."""
