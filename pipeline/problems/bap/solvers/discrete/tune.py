import os
def P(k,d): return type(d)(os.environ.get("Q"+k,d))
