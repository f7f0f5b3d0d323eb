name: tables-and-sql
description: A table that Python builds and SQL sums up, kept in storage
runtime: nodejs
