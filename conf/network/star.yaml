shape: star
