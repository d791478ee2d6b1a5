"""Finite fields, their extensions, and linear and symplectic algebra."""
