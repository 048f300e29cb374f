"""Spreadsheets as people save them: from CSV text or a workbook to typed rows, and back."""
