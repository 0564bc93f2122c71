"""A class's results, from the exam reports and progress files that its learners hand in."""
