"""How well does this code do under this noise? Exactly where possible, else by sampling."""
