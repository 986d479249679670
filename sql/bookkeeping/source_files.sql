-- One row is one input file, or one table in an archive or a workbook.
select * from reader_files
