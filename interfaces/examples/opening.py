"""The opening position of a small house under nasdaq. Its members, accounts and figures are invented."""

from datetime import date

FIRST_DAY = date(2025, 4, 1)
# By the title of each sheet, its rows as CSV.
SHEETS = {
    "Members": """
        member,service,required,admitted
        ALDER,commodity,30000000,2016-03-01
        BIRCH,commodity,20000000,2018-09-03
        CEDAR,commodity,10000000,2024-06-03
        BIRCH,financial,50000000,2018-09-03
    """,
    "Rates": """
        currency,rate
        SEK,10.85
    """,
    "Eligible": """
        asset,asset_class,currency,haircut,per
        SGB-2031,sovereign-domestic,SEK,4,100
    """,
    "Prices": """
        asset,price
        SGB-2031,100
    """,
    "Cash": """
        member,service,amount
        ALDER,commodity,31000000
        BIRCH,commodity,20000000
        CEDAR,commodity,9500000
        BIRCH,financial,2000000
    """,
    "Securities": """
        member,service,asset,amount
        BIRCH,financial,SGB-2031,50000000
    """,
    "Capital": """
        service,tranche,amount
        commodity,junior,20000000
        financial,junior,100000000
    """,
    "Old defaults": """
        member,service,amount,defaulter,declared,layer,borne
        HOUSE,commodity,7000000,OLD,2023-05-08,junior,7000000
        ALDER,commodity,6000000,OLD,2023-05-08,fund,9000000
        BIRCH,commodity,3000000,OLD,2023-05-08,fund,4500000
        ELM,commodity,1000000,OLD,2023-05-08,fund,1500000
    """,
    "Owed": """
        member,service,kind,amount,due
        CEDAR,commodity,contribution,500000,2025-03-03
    """,
    "Margin history": """
        member,service,day,amount
        ALDER,commodity,2025-03-28,290000000
        ALDER,commodity,2025-03-31,310000000
        BIRCH,commodity,2025-03-28,200000000
        BIRCH,commodity,2025-03-31,200000000
        CEDAR,commodity,2025-03-28,100000000
        CEDAR,commodity,2025-03-31,100000000
    """,
    "Calculations": """
        service,day
        commodity,2025-03-24
    """,
    "Details": """
        member,name,email,signatory
        HOUSE,Northern Clearing AB,treasury@northern.example,Karin Ek
        ALDER,Alder Kraft AB,treasury@alder.example,
        BIRCH,Birch Bank ASA,treasury@birch.example,
        CEDAR,Cedar Trading Oy,treasury@cedar.example,
        ELM,Elm Energi AS,finance@elm.example,
    """,
    "Bank accounts": """
        member,currency,iban,bic
        HOUSE,EUR,SE4550000000058398257466,ESSESESS
        ALDER,EUR,DE89370400440532013000,COBADEFFXXX
        BIRCH,EUR,NO9386011117947,DNBANOKK
        CEDAR,EUR,FI2112345600000785,NDEAFIHH
        ELM,EUR,NL91ABNA0417164300,ABNANL2A
    """,
    "Totals": """
        figure,currency,amount
        requirements,EUR,60000000
        cash,EUR,60500000
        capital,EUR,20000000
        owed-to-house,EUR,500000
        shares,EUR,17000000
        requirements,SEK,50000000
        cash,SEK,2000000
        securities,SEK,50000000
        capital,SEK,100000000
    """,
}
