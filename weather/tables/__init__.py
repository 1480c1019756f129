"""Tables as people save them: any usual encoding, separator, decimal mark and spelling of dates."""
