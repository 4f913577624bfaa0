"""Drawing helpers behind the results' ``plot`` methods. Nothing here is public.

matplotlib is imported on first use.
"""
