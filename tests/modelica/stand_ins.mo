package Modelica "Stand-ins for the few classes of the standard library that AxleFmu and its tests use"
  package Icons
    partial package Package end Package;
    partial package InterfacesPackage end InterfacesPackage;
    partial package ExamplesPackage end ExamplesPackage;
    partial model Example end Example;
  end Icons;

  package Constants
    constant Real pi = 3.141592653589793;
  end Constants;

  package Units
    package SI
      type Angle = Real(unit="rad");
      type AngularVelocity = Real(unit="rad/s");
      type Inertia = Real(unit="kg.m2");
      type Power = Real(unit="W");
      type RotationalDampingConstant = Real(unit="N.m.s/rad");
      type RotationalSpringConstant = Real(unit="N.m/rad");
      type Temperature = Real(unit="K", start=288.15);
      type Time = Real(unit="s");
      type Velocity = Real(unit="m/s");
      type Torque = Real(unit="N.m");
    end SI;
  end Units;

  package Thermal
    package HeatTransfer
      package Interfaces
        connector HeatPort_a Real T; flow Real Q_flow; end HeatPort_a;

        partial model PartialElementaryConditionalHeatPortWithoutT
          parameter Boolean useHeatPort = false;
          Real lossPower;
          Modelica.Thermal.HeatTransfer.Interfaces.HeatPort_a heatPort(Q_flow=-lossPower) if useHeatPort;
        end PartialElementaryConditionalHeatPortWithoutT;

        partial model PartialElementaryConditionalHeatPort
          parameter Boolean useHeatPort = false;
          parameter Real T = 293.15;
          Real lossPower, TheatPort;
          Modelica.Thermal.HeatTransfer.Interfaces.HeatPort_a heatPort(T=TheatPort, Q_flow=-lossPower) if useHeatPort;
        equation
          if not useHeatPort then TheatPort = T; end if;
        end PartialElementaryConditionalHeatPort;
      end Interfaces;
    end HeatTransfer;
  end Thermal;

  package Blocks
    package Interfaces
      connector RealInput = input Real;
      connector BooleanInput = input Boolean;
      connector BooleanOutput = output Boolean;
      connector RealOutput = output Real;
    end Interfaces;

    package Sources
      block BooleanStep
        parameter Real startTime;
        Modelica.Blocks.Interfaces.BooleanOutput y;
      equation
        y = time >= startTime;
      end BooleanStep;
    end Sources;
  end Blocks;

  package Mechanics
    package Rotational
      package Interfaces
        connector Flange_a Real phi(unit="rad"); flow Real tau(unit="N.m"); end Flange_a;
        connector Flange_b Real phi(unit="rad"); flow Real tau(unit="N.m"); end Flange_b;
        connector Support Real phi(unit="rad"); flow Real tau(unit="N.m"); end Support;
      end Interfaces;

      package Components
        model Inertia
          parameter Real J;
          Modelica.Mechanics.Rotational.Interfaces.Flange_a flange_a;
          Modelica.Mechanics.Rotational.Interfaces.Flange_b flange_b;
          Real phi, w, a;
        equation
          flange_a.phi = phi; flange_b.phi = phi;
          der(phi) = w; der(w) = a; J*a = flange_a.tau + flange_b.tau;
        end Inertia;

        model SpringDamper
          parameter Real c, d;
          Modelica.Mechanics.Rotational.Interfaces.Flange_a flange_a;
          Modelica.Mechanics.Rotational.Interfaces.Flange_b flange_b;
          Real phi_rel(stateSelect=StateSelect.prefer, nominal=1e-4), w_rel(stateSelect=StateSelect.prefer);
          Real tau, lossPower;
        equation
          phi_rel = flange_b.phi - flange_a.phi; w_rel = der(phi_rel);
          tau = c*phi_rel + d*w_rel; lossPower = d*w_rel^2;
          flange_b.tau = tau; flange_a.tau = -tau;
        end SpringDamper;

        model IdealGear
          parameter Real ratio;
          Modelica.Mechanics.Rotational.Interfaces.Flange_a flange_a;
          Modelica.Mechanics.Rotational.Interfaces.Flange_b flange_b;
        equation
          flange_a.phi = ratio*flange_b.phi; flange_b.tau = -ratio*flange_a.tau;
        end IdealGear;

        model Fixed
          Modelica.Mechanics.Rotational.Interfaces.Flange_b flange;
        equation
          flange.phi = 0;
        end Fixed;
      end Components;

      package Sources
        model ConstantTorque
          parameter Real tau_constant;
          Modelica.Mechanics.Rotational.Interfaces.Flange_b flange;
        equation
          flange.tau = -tau_constant;
        end ConstantTorque;

        model Torque
          Modelica.Blocks.Interfaces.RealInput tau;
          Modelica.Mechanics.Rotational.Interfaces.Flange_b flange;
        equation
          flange.tau = -tau;
        end Torque;
      end Sources;
    end Rotational;

    package Translational
      package Interfaces
        connector Flange_a Real s; flow Real f; end Flange_a;
        connector Flange_b Real s; flow Real f; end Flange_b;
      end Interfaces;

      package Components
        model Mass
          parameter Real m;
          Modelica.Mechanics.Translational.Interfaces.Flange_a flange_a;
          Modelica.Mechanics.Translational.Interfaces.Flange_b flange_b;
          Real s, v, a;
        equation
          flange_a.s = s; flange_b.s = s; der(s) = v; der(v) = a; m*a = flange_a.f + flange_b.f;
        end Mass;
      end Components;

      package Sources
        model ConstantForce
          parameter Real f_constant;
          Modelica.Mechanics.Translational.Interfaces.Flange_b flange;
        equation
          flange.f = -f_constant;
        end ConstantForce;
      end Sources;
    end Translational;
  end Mechanics;
  annotation (version="4.0.0");
end Modelica;
