"""The real TeleSABRE, run from its executable."""
