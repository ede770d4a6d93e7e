"""The first reading of a part without recursion, however ambiguous that is.

The part is read by its minimal automaton, which tells no readings apart. Its value is made
afterwards, by finding where each sequence splits in the text that was read.
"""
