"""Stage 2: lower a node to the instructions of one function.

    digit.many1().text().map(int) << char(";")      =>      scan digit.many1().text() into text2
                                                            value3 = int(text2)
                                                            scan char(';')
                                                            store hints
                                                            return value3, pos

Each scan also holds the block to run if it fails.

Each `lower_...` function adds instructions to a `Builder`, and gives a *value*: a Python expression
with no side effects. If `keep` is false, nothing will read the value, and it may be "None".

`forms.py` has a case for each form. It hands its own `lower` to the other files, for their parts.
"""
