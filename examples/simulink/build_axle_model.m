function model = build_axle_model(fmu_file)
%BUILD_AXLE_MODEL Build a Simulink model in which an FMU built from Axle drives two wheels.
%   !axlefmu build Axle --set differential=torsen --name MyAxle --flavour native
%   model = build_axle_model('dist/native/MyAxle.fmu'); sim(model)
%
%   Each wheel is an inertia with a load in proportion to its speed, and the left load is the lighter.
%   Replace the two loads with your tyres. This script has been run against a stand-in, not in Simulink.

step = 1e-3;          % s
drive_torque = 50;    % N.m, at the pinion
wheel_inertia = 1.2;  % kg.m2
initial_speed = 8;    % rad/s
sides = {'left', 'right'};
drags = [5, 20];      % N.m.s/rad

% The block takes a bare file name, and finds it on the path.
listing = dir(fmu_file);
assert(numel(listing) == 1, 'There is no FMU at %s: make one with "axlefmu build".', fmu_file);
addpath(listing.folder);
[inputs, outputs] = read_ports(fmu_file);

model = 'axle_example';
load_system('simulink_extras');
new_system(model);
set_param(model, 'SolverType', 'Fixed-step', 'Solver', 'FixedStepDiscrete', ...
    'FixedStep', num2str(step), 'StopTime', '3');
add_block('simulink_extras/FMU Import/FMU', [model '/Axle'], 'FMUName', listing.name);
set_param([model '/Axle'], 'FMUInputMapping', 'Flat', 'FMUOutputMapping', 'Flat', ...
    'FMUSampleTime', num2str(step));

% The inputs that stay open act as not connected.
add_block('simulink/Sources/Constant', [model '/drive_torque'], 'Value', num2str(drive_torque));
add_line(model, 'drive_torque/1', port(inputs, 'drive_torque'));

% This is 0 unless the step is too long for the wheels. Then it is a step that would do.
add_block('simulink/Sinks/Display', [model '/safe_step']);
add_line(model, port(outputs, 'safe_step'), 'safe_step/1');

for i = 1:2
    side = sides{i};
    add_block('simulink/Math Operations/Sum', [model '/' side '_net_torque'], 'Inputs', '+-');
    add_block('simulink/Discrete/Discrete-Time Integrator', [model '/' side '_wheel'], ...
        'gainval', num2str(1 / wheel_inertia, 17), 'SampleTime', num2str(step), ...
        'InitialCondition', num2str(initial_speed));
    add_block('simulink/Math Operations/Gain', [model '/' side '_load'], 'Gain', num2str(drags(i)));
    add_block('simulink/Sinks/Out1', [model '/' side '_speed']);
    add_line(model, port(outputs, [side '_torque']), [side '_net_torque/1']);
    add_line(model, [side '_load/1'], [side '_net_torque/2']);
    add_line(model, [side '_net_torque/1'], [side '_wheel/1']);
    add_line(model, [side '_wheel/1'], [side '_load/1']);
    add_line(model, [side '_wheel/1'], port(inputs, [side '_wheel_speed']));
    add_line(model, [side '_wheel/1'], [side '_speed/1']);
end

Simulink.BlockDiagram.arrangeSystem(model);
open_system(model);
end

function name = port(names, variable)
% The block numbers its ports in the order of modelDescription.xml.
name = sprintf('Axle/%d', find(strcmp(names, variable)));
end

function [inputs, outputs] = read_ports(fmu_file)
folder = tempname;
unzip(fmu_file, folder);
xml = fileread(fullfile(folder, 'modelDescription.xml'));
rmdir(folder, 's');
inputs = names_in(xml, 'input');
outputs = names_in(xml, 'output');
end

function names = names_in(xml, causality)
found = regexp(xml, ['<ScalarVariable name="([^"]+)"[^>]*causality="' causality '"'], 'tokens');
names = cellfun(@(tokens) tokens{1}, found, 'UniformOutput', false);
end
