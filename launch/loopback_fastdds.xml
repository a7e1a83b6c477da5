<?xml version="1.0" encoding="UTF-8"?>
<!-- Under ROS_AUTOMATIC_DISCOVERY_RANGE=LOCALHOST, Fast DDS calls no other host. With this it answers none either. -->
<profiles xmlns="http://www.eprosima.com">
  <participant profile_name="tilt_estimator_loopback" is_default_profile="true">
    <rtps>
      <builtin>
        <discovery_config>
          <ignoreParticipantFlags>FILTER_DIFFERENT_HOST</ignoreParticipantFlags>
        </discovery_config>
      </builtin>
    </rtps>
  </participant>
</profiles>
