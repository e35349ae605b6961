"""One count model, pooled over all series, so that a short history borrows from the others."""
