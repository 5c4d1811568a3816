- name: <<offline Offline>>
  text: <<offline-text Download a region once and use it anywhere.>>
- name: <<light Light>>
  text: <<light-text One charge lasts the whole day.>>
- name: <<private Private>>
  text: <<private-text Your location stays on your phone.>>
