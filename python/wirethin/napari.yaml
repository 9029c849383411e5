name: wirethin
display_name: wirethin
categories: ["Image Processing", "Measurement"]
contributions:
  commands:
    - id: wirethin.widget
      title: Make a skeleton or centre lines
      python_name: wirethin._napari.widget:SkeletonWidget
  widgets:
    - command: wirethin.widget
      display_name: Skeleton and centre lines
