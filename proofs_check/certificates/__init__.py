"""The checker. docs/certificates.md states each rule, under the name that `require` gives it here.

`parse` turns a file into exact numbers and refuses anything else. The other modules multiply, add and compare.
"""
