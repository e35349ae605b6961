"""Lead times: learnt from past orders, and the wait that is left for open ones."""
