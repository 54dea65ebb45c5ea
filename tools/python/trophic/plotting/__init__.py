"""Pictures of results.

Each analysis has a module of its name, whose `compose` lists its panels in a `Picture`. `layout`
then chooses among them, applies the user's options and makes the figure.
"""
