"""A user's decoder whose answers a test dictates, and which records what it is shown."""


class Scripted:
    radius = 1

    def __init__(self, answer):
        self.answer, self.seen = answer, []

    def decode(self, syndrome, erasures):
        self.seen.append((syndrome, erasures))
        return self.answer(syndrome)
