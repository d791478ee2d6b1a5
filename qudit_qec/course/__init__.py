"""The course of notebooks: handing it out, and checking the answers to its exercises."""
