"""XLSX workbooks, read a row at a time as ECMA-376 lays them out."""
