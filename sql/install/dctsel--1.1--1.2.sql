\echo Use "ALTER EXTENSION dctsel UPDATE" to load this file. \quit
