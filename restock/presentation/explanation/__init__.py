"""Why one line got its order, in words and figures."""
