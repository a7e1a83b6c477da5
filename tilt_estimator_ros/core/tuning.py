"""The physical quantities that tune the estimator. Where the data shows more noise than these, the data counts."""

from typing import Final

# Times, in s.
PERIOD_S: Final = 0.0195  # the filter steps once this has passed
LONGEST_STEP_S: Final = 0.25  # a longer gap between two samples is not integrated across
IMPACT_S: Final = 0.06  # the quickest motion: samples further apart than this miss some of it
STEP_S: Final = 0.3  # how long an error that comes of the gait keeps its sign
LONGEST_FLIGHT_S: Final = 0.8  # after this long without support, a robot hangs or is carried
LONGEST_RIDE_S: Final = 10.0  # so long the IMU alone follows a robot that is carried
RECOVERY_S: Final = 1.0  # in this long, a rejected vertical residual would become the filter's own sigma
SLIDING_S: Final = 100.0  # the same for a level one, which the gate then lets in after a few seconds
MEMORY_S: Final = 3.0  # how long a level of noise is remembered

# What is not known at the start, or after a gap: one sigma on each axis.
GYRO_BIAS: Final = 0.01  # rad/s
ACCEL_BIAS: Final = 0.06  # m/s^2
SPEED: Final = 1.0  # m/s: of the robot, and of a point that does not stand still
TURN_RATE: Final = 0.5  # rad/s
LEAN: Final = 0.1  # rad: how far a step's own acceleration leans the accelerometer
OUTLIER: Final = 4.0  # sigmas

# The IMU. Noises are per root second.
GYRO_NOISE: Final = 5e-5  # rad
ACCEL_NOISE: Final = 5e-4  # m/s
GYRO_WALK: Final = 2e-5  # rad/s, of its bias
ACCEL_WALK: Final = 2e-4  # m/s^2, of its bias
SCALE_ERROR: Final = 0.003  # of the gyro and the accelerometer, their axes' misalignment included

# The measurements, in m or rad per root second.
LEGS_NOISE: Final = 5e-4  # the least
UNKNOWN_LEGS: Final = 0.015  # until the data has shown their noise; feet that are noisier skid
WORST_LEGS: Final = 0.085  # what is worse than this is a fault, and no noise
HANGING_NOISE: Final = 0.14  # how well a robot without support keeps to its mean velocity
REST_NOISE: Final = 4e-4  # how much a robot turns while its joints and its IMU seem still

# A point that stands still.
STILL: Final = 0.015  # m/s: the least noise of its velocity
SMOOTHING_S: Final = 0.003  # that velocity is a mean over this long, or over three samples
LEG_ERROR: Final = 0.015  # of a leg's measure of speed and of distance, as a share
LEG_DELAY_S: Final = 0.005  # between the joints and the IMU
COP_ERROR: Final = 0.015  # m: of a centre of pressure
PIVOT: Final = 0.07  # m: how far from the sole's origin a foot rolls, where nothing measures it
CREEP: Final = 4e-4  # m/s: of a foot on which the robot stands
SWAY: Final = 0.04  # rad/s: a robot that moves more scuffs its feet

# Which point carries the robot, where no load is measured. Each length halves its prior.
FOOT_HEIGHT: Final = 0.015  # m above the lowest point
BODY_HEIGHT: Final = 0.04  # m: the same for the rest of the body, whose shape is less well known
BALANCE: Final = 0.05  # m from the line of the force through the centre of mass
STAIR: Final = 0.03  # the prior of a foot however high it is
STANCE_ODDS: Final = 5.0  # that a point which carries the whole robot stands still

# The equations of motion: errors as shares of the robot's weight.
TORQUE_ERROR: Final = 0.01  # m: friction, offset and the rotor's inertia. For a robot of 35 kg it is 3.4 N m
FORCE_ERROR: Final = 0.15  # a payload, or a push
MOMENT_ERROR: Final = 0.03  # m: where the centre of mass is

# The ground.
LEAST_STAIR: Final = 0.04  # m
LEAST_SLOPE: Final = 0.026  # rad
FASTEST_CLIMB: Final = 0.3  # m/s: of the odometry, back to a known floor

# A source of poses.
LATEST_POSE_S: Final = 1.0  # a pose that is older is not used
PROBATION_S: Final = 2.0  # for this long, what a source has said can be taken back
LONGEST_SILENCE_S: Final = 10.0  # after a longer one, its frame is taken to be new
DRIFT_S: Final = 1.0  # how long the dead reckoning's drift keeps its sign
HEADING_DRIFT: Final = 1e-3  # rad/s: the least that is allowed for, since a gyro's bias may change
TURN_ERROR: Final = (
    0.005  # of a turn, beyond SCALE_ERROR: a gyro that is 1% off must not pass for a divergence
)
POSE_NOISE: Final = 0.005  # m: the least, on each axis
POSE_ANGLE_NOISE: Final = 0.002  # rad
WORST_POSE: Final = 0.1  # m: what is worse than this is a fault, unless a covariance tells of it
WORST_POSE_ANGLE: Final = 0.04  # rad
MOUNTING: Final = 0.01  # rad: how far the source's link may be tilted from the model
FRAME_WALK: Final = 3e-4  # rad per root second: of that tilt, and of the tilt of the source's frame
FASTEST_SHIFT: Final = 0.25  # m/s: of the odometry, towards the source
FASTEST_TURN: Final = 0.1  # rad/s

# The status, and the feedback.
GOOD_TILT: Final = 0.02  # rad: the largest sigmas of a good estimate
GOOD_VELOCITY: Final = 0.15  # m/s
LARGEST_TILT: Final = 0.05  # rad: past this an estimate has not converged, or the data contradict it
LARGEST_RESIDUAL: Final = 0.25  # m/s: the same for the legs of a robot that stands
SETTLED_TILT: Final = 0.003  # rad: while the filter is less sure, gamma is at least 1/s
