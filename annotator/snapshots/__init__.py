"""Copies of a corpus or of the whole install: releases, archives and backups."""
