"""Codes that are given by their words, and recoveries that are built for a code and its noise."""
