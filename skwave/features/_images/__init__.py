"""The features of images, of their regions and of the windows around their pixels."""
