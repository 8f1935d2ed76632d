"""What an editor offers at the cursor: hovers, completion, navigation, renaming and layout."""
