"""The public functions, a module for each. `dagcert` exports them."""
