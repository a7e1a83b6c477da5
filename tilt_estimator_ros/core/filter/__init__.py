"""The Kalman filter behind the observer: the biases, the covariance, and what follows from them."""
