"""What follows the usual fund in a book that has a backdated row and a void."""

LATER = """
at,command,member,service,amount,ref,target,reason
2025-03-03T09:00,require,B,commodity,25000000,,,
2025-03-04T09:00,contribute,B,commodity,5000000,first,,
2025-04-03T09:00,require,B,commodity,27000000,,,
2025-04-04T09:00,contribute,B,commodity,2000000,second,,
2025-04-05T09:00,contribute,B,commodity,7,wrong,,
"""
CORRECTIONS = """
at,command,member,service,amount,ref,target,reason
2025-02-10T09:00,contribute,A,commodity,3,late,,
2025-04-06T09:00,void,,,,,wrong,mistyped
"""
