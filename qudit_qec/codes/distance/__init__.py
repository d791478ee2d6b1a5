"""The distance of some generators. Nothing here knows the code classes."""
