"""Exams. A seed makes the questions, and each key follows from how its question was made, not from the diagnosis."""
