"""Training the frame-semantic parser's heads, on FrameNet and PropBank together."""
